import { Button, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { FlaskConical } from "lucide-react";
import { useNavigate } from "react-router";

import { api, body } from "../api/client";
import { ErrorMessage } from "../shell/Notice";

export function DemoOffer() {
  const navigate = useNavigate();
  const open = useMutation({
    mutationFn: () => body(api.POST("/api/v1/demo")),
    onSuccess: (study) => navigate(`/studies/${study.id}/dashboard`),
  });
  return (
    <>
      <Button
        mt="md"
        variant="default"
        leftSection={<FlaskConical size={16} />}
        loading={open.isPending}
        onClick={() => open.mutate()}
      >
        Try a simulated study
      </Button>
      <Text size="xs">Three sites, of which one goes wrong. It needs no recording of yours.</Text>
      <ErrorMessage error={open.error} />
    </>
  );
}

import { Alert, type AlertProps, Button, Loader, Stack, Text } from "@mantine/core";
import type { UseQueryResult } from "@tanstack/react-query";
import { CircleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "react-router";

import { hasStatus } from "../api/client";

interface NoticeProps {
  icon?: ReactNode;
  title?: string;
  text?: string | null;
  children?: ReactNode;
}

/** Stands where content would be, and says what to do next. */
export function Notice({ icon, title, text, children }: NoticeProps) {
  return (
    <Stack align="center" justify="center" gap={8} p="md" h="100%" ta="center" c="dimmed">
      {icon}
      {title && (
        <Text size="sm" fw={600} c="var(--eegret-ink)">
          {title}
        </Text>
      )}
      {text && (
        <Text size="sm" maw={560}>
          {text}
        </Text>
      )}
      {children}
    </Stack>
  );
}

export function BackToStudies() {
  return (
    <Button component={Link} to="/" variant="default" size="xs">
      Go to your studies
    </Button>
  );
}

export function ReloadButton() {
  return (
    <Button variant="default" size="xs" onClick={() => location.reload()}>
      Reload
    </Button>
  );
}

/** For a query that has no data yet: it is loading, or it failed. */
export function Awaiting({ query, what }: { query: UseQueryResult; what: string }) {
  if (!query.error || query.isFetching) {
    return <Notice icon={<Loader size="sm" />} text={`Loading ${what}…`} />;
  }
  return (
    <Notice title={`Could not load ${what}`} text={query.error.message}>
      {hasStatus(query.error, 404) ? (
        <BackToStudies />
      ) : (
        <Button variant="default" size="xs" onClick={() => void query.refetch()}>
          Try again
        </Button>
      )}
    </Notice>
  );
}

export function ErrorMessage({ error }: { error: Error | null }) {
  if (!error) return null;
  return (
    <Alert color="red" p="xs" icon={<CircleAlert size={16} />}>
      {error.message}
    </Alert>
  );
}

export function Warning(props: AlertProps) {
  return <Alert color="yellow" bg="var(--eegret-warning)" p="xs" {...props} />;
}

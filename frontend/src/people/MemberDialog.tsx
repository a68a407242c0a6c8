import { Autocomplete, Checkbox, Radio, Stack, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";

import type { MadeLink } from "../account/LinkDialog";
import { api, body } from "../api/client";
import type { Member, Role } from "../api/types";
import { FormDialog } from "../shell/FormDialog";
import { useSites } from "../sites/queries";
import { refreshStudy } from "../studies/queries";
import { ROLES } from "./roles";

interface Props {
  studyId: string;
  /** Without one, the dialog adds a person. */
  member?: Member;
  onClose: (made?: MadeLink) => void;
}

export function MemberDialog({ studyId, member, onClose }: Props) {
  const sites = useSites(studyId).data?.flatMap(({ name }) => name ?? []) ?? [];
  const [name, setName] = useState("");
  const [hasAccount, setHasAccount] = useState(false);
  const [role, setRole] = useState<Role>(member?.role ?? "reviewer");
  const [site, setSite] = useState(member?.site ?? "");
  const save = useMutation({
    mutationFn: async (): Promise<MadeLink | undefined> => {
      const duty = { role, site: role === "uploader" ? site : null };
      if (member) {
        const params = { path: { study_id: studyId, user_id: member.user_id } };
        await body(api.PUT("/api/v1/studies/{study_id}/members/{user_id}", { params, body: duty }));
        return undefined;
      }
      const invitation = await body(
        api.POST("/api/v1/studies/{study_id}/members", {
          params: { path: { study_id: studyId } },
          body: { ...duty, name, has_account: hasAccount },
        }),
      );
      return invitation.link ? { name: invitation.member.name, link: invitation.link } : undefined;
    },
    onSuccess: async (made) => {
      onClose(made);
      await refreshStudy(studyId);
    },
  });

  return (
    <FormDialog
      title={member ? `Role of ${member.name}` : "Add a person"}
      size="md"
      action={member ? "Save" : hasAccount ? "Add" : "Make the invitation"}
      mutation={save}
      onClose={() => onClose()}
    >
      {!member && (
        <Stack gap="xs">
          <TextInput
            label="Name"
            description="They sign in with it, and it stands beside their overrides and signatures."
            required
            data-autofocus
            value={name}
            onChange={(event) => setName(event.target.value)}
          />
          <Checkbox
            label="They have an account on this server already"
            checked={hasAccount}
            onChange={(event) => setHasAccount(event.target.checked)}
          />
        </Stack>
      )}
      <Radio.Group label="Role" value={role} onChange={setRole}>
        <Stack gap="xs" mt={6}>
          {Object.entries(ROLES).map(([value, { label, does }]) => (
            <Radio key={value} value={value} label={label} description={does} />
          ))}
        </Stack>
      </Radio.Group>
      {role === "uploader" && (
        <Autocomplete
          label="Site"
          description="Choose one, or name a new one."
          required
          data={sites}
          value={site}
          onChange={setSite}
        />
      )}
    </FormDialog>
  );
}

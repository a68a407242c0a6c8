import { Button, Group, Paper, Table, Text, Title } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { UserPlus } from "lucide-react";
import { useState } from "react";
import { useParams } from "react-router";

import { AccountState } from "../account/AccountState";
import { LinkDialog, type MadeLink } from "../account/LinkDialog";
import { api, body } from "../api/client";
import type { Member } from "../api/types";
import { AuditLog } from "../audit/AuditLog";
import { Confirmed } from "../shell/Confirmed";
import { Awaiting, ErrorMessage } from "../shell/Notice";
import { Page } from "../shell/Page";
import { TableHead } from "../shell/TableHead";
import { refreshStudy, useStudy } from "../studies/queries";
import { MemberDialog } from "./MemberDialog";
import { useMembers } from "./queries";
import { ROLES } from "./roles";

export function PeopleScreen() {
  const { studyId = "" } = useParams();
  const members = useMembers(studyId);
  // Someone who has just given up their role must not go on seeing the old list.
  const people = members.isError ? undefined : members.data;
  const [editing, setEditing] = useState<{ member?: Member }>();
  const [made, setMade] = useState<MadeLink>();
  const paramsOf = ({ user_id }: Member) => ({ params: { path: { study_id: studyId, user_id } } });
  const renew = useMutation({
    mutationFn: (member: Member) =>
      body(api.POST("/api/v1/studies/{study_id}/members/{user_id}/link", paramsOf(member))),
    onSuccess: async ({ link }, { name }) => {
      setMade({ name, link });
      await refreshStudy(studyId);
    },
  });
  const remove = async (member: Member) => {
    await body(api.DELETE("/api/v1/studies/{study_id}/members/{user_id}", paramsOf(member)));
    await refreshStudy(studyId);
  };

  return (
    <Page title="People and log" study={useStudy(studyId).data}>
      <Group justify="space-between">
        <Title order={1}>People and log</Title>
        {people && (
          <Button leftSection={<UserPlus size={16} />} onClick={() => setEditing({})}>
            Add a person
          </Button>
        )}
      </Group>
      <ErrorMessage error={renew.error} />
      <Paper component="section" aria-label="People" withBorder>
        {people ? (
          <Table horizontalSpacing="md" verticalSpacing="xs">
            <TableHead texts={["Name", "Role", "Sees", "Account"]} actions />
            <Table.Tbody>
              {people.map((member) => (
                <Table.Tr key={member.user_id}>
                  <Table.Td fw={600}>{member.name}</Table.Td>
                  <Table.Td>
                    {member.is_admin ? "Administrator" : ROLES[member.role].label}
                  </Table.Td>
                  <Table.Td>
                    {(member.is_admin ? null : member.site) ?? (
                      <Text span inherit c="dimmed">
                        Every site
                      </Text>
                    )}
                  </Table.Td>
                  <Table.Td>
                    <AccountState state={member.state} />
                  </Table.Td>
                  <Table.Td>
                    <Group gap={6} justify="flex-end" wrap="nowrap">
                      {member.state === "invited" && !member.is_admin && (
                        <Button
                          size="compact-xs"
                          variant="default"
                          onClick={() => renew.mutate(member)}
                        >
                          New link
                        </Button>
                      )}
                      {!member.is_admin && (
                        <Button
                          size="compact-xs"
                          variant="default"
                          onClick={() => setEditing({ member })}
                        >
                          Change role
                        </Button>
                      )}
                      <Confirmed
                        action="Remove"
                        title={`Remove ${member.name}?`}
                        act={() => remove(member)}
                      >
                        {member.is_admin
                          ? "They leave this list, but as an administrator they keep their access."
                          : "They lose access to this study at once."}{" "}
                        Their uploads, overrides and signatures stay.
                      </Confirmed>
                    </Group>
                  </Table.Td>
                </Table.Tr>
              ))}
            </Table.Tbody>
          </Table>
        ) : (
          <Awaiting query={members} what="the people" />
        )}
      </Paper>
      {people && <AuditLog studyId={studyId} />}
      {editing && (
        <MemberDialog
          studyId={studyId}
          member={editing.member}
          onClose={(link) => {
            setEditing(undefined);
            setMade(link);
          }}
        />
      )}
      {made && <LinkDialog made={made} onClose={() => setMade(undefined)} />}
    </Page>
  );
}

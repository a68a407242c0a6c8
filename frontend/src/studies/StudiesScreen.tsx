import { Anchor, Button, Group, Paper, Table, Title } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { FolderOpen, Plus } from "lucide-react";
import { Link } from "react-router";

import { useSession } from "../account/session";
import type { Study } from "../api/types";
import { formatDate } from "../format";
import { ROLES } from "../people/roles";
import { Awaiting, Notice } from "../shell/Notice";
import { Page } from "../shell/Page";
import { DemoOffer } from "./DemoOffer";
import { NewStudyDialog } from "./NewStudyDialog";
import { useStudies } from "./queries";
import { SimulatedBadge } from "./SimulatedBadge";

export function StudiesScreen() {
  const studies = useStudies();
  const isAdmin = useSession().data?.is_admin;
  const mayCreate = isAdmin || studies.data?.some(({ role }) => role === "coordinator");
  const [creating, dialog] = useDisclosure();
  return (
    <Page title="Studies">
      <Group justify="space-between">
        <Title order={1}>Studies</Title>
        {mayCreate && (
          <Button leftSection={<Plus size={16} />} onClick={dialog.open}>
            New study
          </Button>
        )}
      </Group>
      <Paper withBorder py={studies.data?.length ? 0 : 48}>
        {!studies.data ? (
          <Awaiting query={studies} what="your studies" />
        ) : studies.data.length === 0 ? (
          <Notice
            icon={<FolderOpen size={28} strokeWidth={1.5} />}
            title="No studies yet"
            text={
              mayCreate
                ? "A study holds recordings and says how to clean them. Choose “New study”, then drop your EEG files into it."
                : "You belong to no study. Give a study’s coordinator your name here, and they can add you."
            }
          >
            {isAdmin && <DemoOffer />}
          </Notice>
        ) : (
          <StudiesTable studies={studies.data} />
        )}
      </Paper>
      {creating && <NewStudyDialog onClose={dialog.close} />}
    </Page>
  );
}

function StudiesTable({ studies }: { studies: Study[] }) {
  return (
    <Table highlightOnHover horizontalSpacing="md" verticalSpacing="sm" layout="fixed">
      <Table.Thead>
        <Table.Tr>
          <Table.Th>Study</Table.Th>
          <Table.Th w={260}>Your role</Table.Th>
          {["Ready", "In progress", "Need attention", "Created"].map((heading) => (
            <Table.Th key={heading} w={150} ta="right">
              {heading}
            </Table.Th>
          ))}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {studies.map(({ id, name, role, site, counts, created_at, simulated }) => (
          <Table.Tr key={id}>
            <Table.Td>
              <Group gap="xs" wrap="nowrap">
                <Anchor component={Link} to={`/studies/${id}`} size="sm" fw={600} miw={0}>
                  {name}
                </Anchor>
                {simulated && <SimulatedBadge />}
              </Group>
            </Table.Td>
            <Table.Td>
              {ROLES[role].label}
              {site && ` for ${site}`}
            </Table.Td>
            <Table.Td ta="right">{counts.ready}</Table.Td>
            <Table.Td ta="right">{counts.queued + counts.running}</Table.Td>
            <Table.Td ta="right">{counts.failed + counts.needs_input}</Table.Td>
            <Table.Td ta="right" c="dimmed">
              {formatDate(created_at)}
            </Table.Td>
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}

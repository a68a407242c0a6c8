import { Anchor, Paper, Table, Title } from "@mantine/core";

import type { Summary } from "../api/types";
import { formatBytes } from "../format";
import { fileLink } from "./queries";

interface Props {
  studyId: string;
  title: string;
  files: Summary["files"];
}

export function Files({ studyId, title, files }: Props) {
  if (files.length === 0) return null;
  return (
    <Paper withBorder p="sm">
      <Title order={3} size="h2" mb={6}>
        {title}
      </Title>
      <Table verticalSpacing={3} layout="fixed" aria-label={title}>
        <Table.Tbody>
          {files.map((file) => (
            <Table.Tr key={file.path}>
              <Table.Td w={280}>
                <Anchor href={fileLink(studyId, file.path)} download inherit>
                  {file.analysis ? file.path.split("/").at(-1) : file.path}
                </Anchor>
              </Table.Td>
              <Table.Td>{file.title}</Table.Td>
              <Table.Td w={90} ta="right" c="dimmed">
                {formatBytes(file.size_bytes)}
              </Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </Paper>
  );
}

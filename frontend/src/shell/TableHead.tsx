import { Table } from "@mantine/core";

interface Props {
  texts: string[];
  /** These stand to the right, after the others. */
  numbers?: string[];
  /** Whether a last column, of buttons, has no heading. */
  actions?: boolean;
}

export function TableHead({ texts, numbers = [], actions }: Props) {
  return (
    <Table.Thead>
      <Table.Tr>
        {[...texts, ...numbers].map((heading) => (
          <Table.Th key={heading} ta={numbers.includes(heading) ? "right" : undefined}>
            {heading}
          </Table.Th>
        ))}
        {actions && <Table.Td />}
      </Table.Tr>
    </Table.Thead>
  );
}

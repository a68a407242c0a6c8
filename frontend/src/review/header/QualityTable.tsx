import { Table, Text } from "@mantine/core";
import type { ReactNode } from "react";

import type { Measures, Rating } from "../../api/types";
import { formatQuantity } from "../../format";
import { RatingBadge } from "../../shell/RatingBadge";

type Figure = Measures["figures"][number];

/** Each takes the figures whose names match, and that no earlier one took. */
const SECTIONS = [
  {
    title: "The machine’s rating",
    note: "The worst of these four. Unlike Automagic’s, they leave 7–14 Hz out: strong alpha is no artefact.",
    names: /^(oha|thv|chv|rbc)$/,
  },
  { title: "What is kept", names: /^(time_kept|interpolated)$/ },
  { title: "Noise", names: /^(sme|baseline_variance|line_noise)$/ },
  { title: "Over-cleaning", names: /^(variance|alpha)_kept$/ },
  { title: "EPOS’s metrics", note: "As far as the recipe gives rise to them.", names: /./ },
];

export function QualityTable({ measures }: { measures: Measures }) {
  const conditions = Object.entries(measures.conditions);
  return (
    <Table verticalSpacing={4} fz="sm">
      <Table.Thead>
        <Table.Tr>
          <Table.Th>Figure</Table.Th>
          <Table.Th w={90} ta="right">
            Before
          </Table.Th>
          <Table.Th w={90} ta="right">
            After
          </Table.Th>
          <Table.Th w={76}>Rating</Table.Th>
          <Table.Th w={190}>Cut-offs</Table.Th>
        </Table.Tr>
      </Table.Thead>
      {SECTIONS.map((section) => {
        const figures = measures.figures.filter(
          ({ name }) => SECTIONS.find(({ names }) => names.test(name)) === section,
        );
        return (
          figures.length > 0 && (
            <Table.Tbody key={section.title}>
              <Table.Tr bg="var(--eegret-surface)">
                <Table.Th scope="rowgroup" colSpan={5}>
                  {section.title}
                  <Text span size="xs" c="dimmed" ml="xs">
                    {section.note}
                  </Text>
                </Table.Th>
              </Table.Tr>
              {figures.map((figure) => (
                <Row
                  key={figure.name}
                  {...figure}
                  before={formatQuantity(figure.before, figure.unit)}
                  after={formatQuantity(figure.after, figure.unit)}
                >
                  {describeCutoff(figure)}
                </Row>
              ))}
              {measures.erp &&
                figures.some(({ name }) => name === "time_kept") &&
                conditions.map(([name, { kept, total, rating }]) => (
                  <Row
                    key={name}
                    label={`Epochs of “${name}”`}
                    meaning={`${formatQuantity(kept / total, "%")} kept`}
                    before={total}
                    after={kept}
                    rating={rating}
                  />
                ))}
            </Table.Tbody>
          )
        );
      })}
    </Table>
  );
}

function describeCutoff({ name, cutoff }: Figure): string | undefined {
  if (!cutoff) return undefined;
  const [good, bad] = name === "time_kept" ? ["≥", "<"] : ["<", "≥"];
  return `good ${good} ${formatQuantity(cutoff.good, "%")}, bad ${bad} ${formatQuantity(cutoff.bad, "%")}`;
}

interface RowProps {
  label: string;
  meaning: string;
  before: ReactNode;
  after: ReactNode;
  rating: Rating | null;
  children?: ReactNode;
}

function Row({ label, meaning, before, after, rating, children }: RowProps) {
  return (
    <Table.Tr>
      <Table.Td>
        {label}
        <Text size="xs" c="dimmed">
          {meaning}
        </Text>
      </Table.Td>
      <Table.Td ta="right" c="dimmed">
        {before}
      </Table.Td>
      <Table.Td ta="right" fw={600}>
        {after}
      </Table.Td>
      <Table.Td>{rating && <RatingBadge rating={rating} />}</Table.Td>
      <Table.Td fz="xs" c="dimmed">
        {children}
      </Table.Td>
    </Table.Tr>
  );
}

import { Group, Select, Stack, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";

import { api, body } from "../api/client";
import type { SiteProfile } from "../api/types";
import { ErrorMessage } from "../shell/Notice";
import { readText, TextFileButton } from "../shell/TextFileButton";
import { useCaps } from "./queries";

/** At most one of the two is set. */
export type Placement = Partial<Pick<SiteProfile, "cap" | "positions">>;

interface Props {
  label: string;
  placeholder: string;
  value: Placement;
  onChange: (value: Placement) => void;
}

/** One of the built-in caps, or a file of positions. */
export function PositionsFields({ label, placeholder, value, onChange }: Props) {
  const caps = useCaps();
  const parse = useMutation({
    mutationFn: async (file: File) => {
      const content = { file_name: file.name, text: await readText(file) };
      return body(api.POST("/api/v1/positions", { body: content }));
    },
    onSuccess: ({ positions }) => onChange({ cap: null, positions }),
  });
  const titles = new Map(caps.data?.map(({ name, title }) => [name, title]));
  const data = [...titles.keys()];
  const matches = (name: string, search: string) =>
    `${name} ${titles.get(name) ?? ""}`.toLowerCase().includes(search.trim().toLowerCase());
  // A file's positions stand in the list like a cap, so that they are cleared like one.
  const own = value.positions && `${Object.keys(value.positions).length} positions from a file`;
  return (
    <Stack gap={4}>
      <Group align="flex-end" gap="xs" wrap="nowrap">
        <Select
          flex={1}
          label={label}
          placeholder={placeholder}
          searchable
          clearable
          allowDeselect={false}
          clearButtonProps={{ "aria-label": "Clear the cap" }}
          nothingFoundMessage="No such cap. Choose a file of positions."
          data={own ? [own, ...data] : data}
          filter={({ options, search }) =>
            options.filter((option) => "value" in option && matches(option.value, search))
          }
          renderOption={({ option }) => (
            <div>
              {option.value}
              <Text size="xs" c="dimmed">
                {titles.get(option.value)}
              </Text>
            </div>
          )}
          maxDropdownHeight={300}
          value={own ?? value.cap ?? null}
          onChange={(cap) => {
            parse.reset();
            if (cap !== own) onChange({ cap, positions: null });
          }}
        />
        <TextFileButton loading={parse.isPending} onPick={parse.mutate}>
          File of positions
        </TextFileButton>
      </Group>
      <Text size="xs" c="dimmed">
        A file can be .locs, .ced, .sfp, .elc, .xyz, .bvef, .bvct or electrodes.tsv.
      </Text>
      <ErrorMessage error={parse.error ?? caps.error} />
    </Stack>
  );
}

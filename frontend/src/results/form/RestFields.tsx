import { Checkbox, Text } from "@mantine/core";

import { Fold } from "../../shell/Fold";
import type { DraftProps } from "./draft";
import { Line, NameField, Rows } from "./fields";
import { EdgeFields, NumberField } from "./NumberFields";
import type { Edges } from "../../numbers";

export function RestFields({ draft, onChange }: DraftProps) {
  const bands = draft.bands.map(({ name, bandHz }) => `${name} ${bandHz.join("–")}`).join(", ");
  return (
    <>
      <Text size="sm" mb="sm">
        You get APP’s 27 measures: the relative amplitude of five bands in five regions, the
        individual alpha band and the peak alpha frequency. You also get each channel’s power in the
        bands below.
      </Text>
      <Fold title="Each channel’s bands" summary={bands ? `${bands} Hz` : "None"}>
        <Rows
          noun="band"
          title="Bands"
          hint="APP’s measures keep their own."
          rows={draft.bands}
          blank={{ name: "", bandHz: ["", ""] as Edges }}
          onChange={(changed) => onChange({ bands: changed })}
        >
          {(band, change) => (
            <Line>
              <NameField value={band.name} onChange={(name) => change({ name })} />
              <EdgeFields unit="Hz" value={band.bandHz} onChange={(bandHz) => change({ bandHz })} />
            </Line>
          )}
        </Rows>
      </Fold>
      <Fold
        title="Segments"
        summary={`${draft.segmentS} s, from ${draft.eventRelated ? "all" : "resting"} recordings`}
      >
        <NumberField
          label="Length"
          unit="s"
          w={330}
          description="Unbroken clean time is cut into segments of this length."
          limits={[1, 30]}
          value={draft.segmentS}
          onChange={(segmentS) => onChange({ segmentS })}
        />
        <Checkbox
          size="xs"
          label="Also take recordings whose epochs were cut around events"
          checked={draft.eventRelated}
          onChange={(event) => onChange({ eventRelated: event.target.checked })}
        />
      </Fold>
    </>
  );
}

import { memo } from "react";

import type { Removal } from "../../api/types";
import { formatNumber } from "../../format";
import classes from "./evidence.module.css";
import { Curves } from "./plots/Curves";
import { Key } from "./plots/Figure";
import { sampleInWords } from "./plots/scales";

const ALPHA_HZ = [8, 13] as const;

function signed(value: number): string {
  const rounded = Number(value.toFixed(1));
  return rounded === 0 ? "0.0" : `${rounded > 0 ? "+" : ""}${formatNumber(rounded)}`;
}

/** Terms for a description list. */
export function RemovalFacts({ removal }: { removal?: Removal }) {
  const { alpha, erp } = removal ?? {};
  return (
    <>
      <dt data-heading>Rejecting it changes</dt>
      <dt title="The power at 8–13 Hz in the posterior channels">Alpha</dt>
      <dd>{alpha ? `${signed(-100 * alpha.share)}%` : "–"}</dd>
      {erp && (
        <>
          <dt title={`The ERP’s largest change, which is at ${erp.channel}`}>ERP</dt>
          <dd>{signed(erp.change)} µV</dd>
        </>
      )}
    </>
  );
}

/** The ERP if there is one, and else posterior alpha, with the component and without. */
export const RemovalPlot = memo(function RemovalPlot({ removal }: { removal: Removal }) {
  const { alpha, erp } = removal;
  const sides = erp?.waves ?? alpha?.spectra;
  if (!sides) return <p className={classes.absent}>There is no ERP or posterior alpha to lose.</p>;
  const epochs = sampleInWords(removal.epochs, "epochs");
  const what = erp
    ? `The ERP of all conditions at ${erp.channel}, where it changes most`
    : "The mean spectrum of the posterior channels";
  return (
    <Curves
      title={erp ? "ERP" : "Alpha"}
      aside={
        <>
          <Key tone="dashed">kept</Key>
          <Key tone="ink">rejected</Key>
          <small>
            {erp ? `µV at ${erp.channel}` : "dB µV²/Hz"}, {epochs}
          </small>
        </>
      }
      meaning={`${what}, with this component kept and with it rejected, over ${epochs}.`}
      xs={sides.x}
      unit={erp ? "s" : "Hz"}
      shaded={erp ? undefined : ALPHA_HZ}
      lines={[
        { ys: sides.kept, tone: "dashed" },
        { ys: sides.rejected, tone: "ink" },
      ]}
    />
  );
});

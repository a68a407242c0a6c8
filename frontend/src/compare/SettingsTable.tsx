import type { RunComparison } from "../api/types";
import { Panel } from "../review/Panel";
import { Notice } from "../shell/Notice";
import classes from "./compare.module.css";
import type { Sides } from "./differences";
import { LETTERS, SideMark } from "./sides";

export function SettingsTable({
  settings,
  sides,
}: {
  settings: RunComparison["settings"];
  sides: Sides;
}) {
  const heading = (
    <>
      <h2>What differs in the recipes</h2> Select a difference on the left to see both runs’
      evidence
    </>
  );
  return (
    <Panel label="Recipes" heading={heading}>
      {settings.length === 0 ? (
        <Notice text="The two runs have the same steps and parameters." />
      ) : (
        <div className={classes.scroller}>
          <table className={classes.table} style={{ tableLayout: "fixed" }}>
            <thead>
              <tr>
                <th>Step</th>
                {LETTERS.map((letter) => (
                  <th key={letter}>
                    <SideMark letter={letter} /> {sides[letter].document.recipe.name}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {settings.map((setting, index) => (
                <tr key={index}>
                  <th scope="row">
                    {setting.title} {setting.parameter && <code>{setting.parameter}</code>}
                  </th>
                  {LETTERS.map((letter) => {
                    const value = setting[letter];
                    return (
                      <td key={letter}>
                        {value === null ? (
                          <small>–</small>
                        ) : setting.parameter ? (
                          <b>{value}</b>
                        ) : (
                          <>
                            <b>Only in {letter.toUpperCase()}</b> <small>{value}</small>
                          </>
                        )}
                      </td>
                    );
                  })}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </Panel>
  );
}

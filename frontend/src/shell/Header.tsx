import { Anchor, Group, Text } from "@mantine/core";
import { ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "react-router";

import { AccountMenu } from "../account/AccountMenu";
import type { Study } from "../api/types";
import { SaveFailure } from "../review/overrides/SaveFailure";
import { SimulatedBadge } from "../studies/SimulatedBadge";
import classes from "./shell.module.css";
import { ThemeSwitch } from "./ThemeSwitch";

export function Header({ study, children }: { study?: Study; children?: ReactNode }) {
  return (
    <div>
      <header className={classes.header}>
        <Link to="/" className={classes.brand} aria-label="Eegret: all studies">
          <img src="/icon.svg" alt="" width={22} height={22} />
          Eegret
        </Link>
        {study && (
          <>
            <ChevronRight size={14} />
            <Anchor component={Link} to={`/studies/${study.id}`} size="sm" maw="13vw" truncate>
              <Text span inherit title={study.name}>
                {study.name}
              </Text>
            </Anchor>
            {study.simulated && <SimulatedBadge />}
          </>
        )}
        <Group flex={1} gap="xs" wrap="nowrap" miw={0}>
          {children}
        </Group>
        <ThemeSwitch />
        <AccountMenu />
      </header>
      <SaveFailure />
    </div>
  );
}

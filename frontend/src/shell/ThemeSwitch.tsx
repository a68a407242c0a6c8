import { ActionIcon, Menu } from "@mantine/core";
import { Check, Monitor, Moon, Sun } from "lucide-react";

import { appearance, chooseScheme } from "../scheme";
import { useStore } from "../store";

const CHOICES = [
  { value: "system", label: "As the system", Icon: Monitor },
  { value: "light", label: "Light", Icon: Sun },
  { value: "dark", label: "Dark", Icon: Moon },
] as const;

export function ThemeSwitch() {
  const { choice, scheme } = useStore(appearance);
  return (
    <Menu position="bottom-end" shadow="md">
      <Menu.Target>
        <ActionIcon variant="subtle" color="gray" size={30} aria-label="Theme" title="Theme">
          {scheme === "dark" ? <Moon size={15} /> : <Sun size={15} />}
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown>
        {CHOICES.map(({ value, label, Icon }) => (
          <Menu.Item
            key={value}
            aria-current={value === choice}
            leftSection={<Icon size={14} />}
            rightSection={<Check size={14} visibility={value === choice ? "visible" : "hidden"} />}
            onClick={() => chooseScheme(value)}
          >
            {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

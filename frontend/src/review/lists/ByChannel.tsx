import { ChevronDown, ChevronRight } from "lucide-react";
import { Fragment, type ReactNode } from "react";

import classes from "./lists.module.css";

type ChannelOf<Item> = (item: Item) => string | null | undefined;

export const isMany = (items: unknown[]) => items.length > 30;

/** Each channel's items together, the channel with most first. */
export function sortedByChannel<Item>(items: Item[], channelOf: ChannelOf<Item>): Item[] {
  return [...Map.groupBy(items, channelOf).values()].toSorted((a, b) => b.length - a.length).flat();
}

interface Props<Item> {
  items: Item[];
  grouped?: boolean;
  channelOf: ChannelOf<Item>;
  openChannel: string | null | undefined;
  summaryOf: (items: Item[]) => string;
  onOpen: (first: Item) => void;
  children: (item: Item) => ReactNode;
}

/** Rows under their channel's name. Only the selected channel's are drawn, so thousands are fast. */
export function ByChannel<Item>(props: Props<Item>) {
  const { items, grouped, channelOf, openChannel, summaryOf, onOpen, children: row } = props;
  if (!grouped) return items.map(row);
  return [...Map.groupBy(items, channelOf)].map(([channel, members]) => {
    const isOpen = channel === openChannel;
    return (
      <Fragment key={channel}>
        <button
          className={classes.row}
          aria-expanded={isOpen}
          onClick={() => members[0] && onOpen(members[0])}
        >
          {isOpen ? <ChevronDown size={13} /> : <ChevronRight size={13} />}
          <b>{channel}</b> <span className={classes.summary}>{summaryOf(members)}</span>
        </button>
        {isOpen && <div className={classes.members}>{members.map(row)}</div>}
      </Fragment>
    );
  });
}

import type { Role } from "../api/types";
import { useStudy } from "../studies/queries";

export const ROLES: Record<Role, { label: string; does: string }> = {
  coordinator: {
    label: "Coordinator",
    does: "Sets up the study, invites people, and can do all that they can.",
  },
  reviewer: { label: "Reviewer", does: "Overrides the machine’s decisions and signs." },
  viewer: { label: "Viewer", does: "Looks and downloads, and changes nothing." },
  uploader: {
    label: "Uploader",
    does: "Uploads for one site, and sees only that site’s recordings.",
  },
};

const RIGHTS = {
  coordinate: ["coordinator"],
  upload: ["coordinator", "uploader"],
  review: ["coordinator", "reviewer"],
  oversee: ["coordinator", "reviewer", "viewer"],
  analyse: ["coordinator", "viewer"],
} satisfies Record<string, Role[]>;

export type Right = keyof typeof RIGHTS;

/** This only spares people the controls that the server would refuse. */
export function useMay(studyId: string, right: Right): boolean {
  const role = useStudy(studyId).data?.role;
  return RIGHTS[right].some((one) => one === role);
}

import "@mantine/core/styles.css";
import "./app.css";

import { QueryClientProvider } from "@tanstack/react-query";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { createBrowserRouter } from "react-router";
import { RouterProvider } from "react-router/dom";

import { AccountsScreen } from "./account/AccountsScreen";
import { RequireSignIn } from "./account/RequireSignIn";
import { SignInScreen } from "./account/SignInScreen";
import { queryClient, reloadAfterOutages } from "./api/queryClient";
import { CompareRecipesScreen } from "./compare/CompareRecipesScreen";
import { CompareRunsScreen } from "./compare/CompareRunsScreen";
import { DashboardScreen } from "./dashboard/DashboardScreen";
import { LogScreen } from "./log/LogScreen";
import { OperationScreen } from "./operation/OperationScreen";
import { PeopleScreen } from "./people/PeopleScreen";
import { EditorScreen } from "./recipes/editor/EditorScreen";
import { RecipesScreen } from "./recipes/RecipesScreen";
import { ReleasesScreen } from "./releases/ReleasesScreen";
import { ResultsScreen } from "./results/ResultsScreen";
import { ReviewScreen } from "./review/ReviewScreen";
import { SessionsScreen } from "./sessions/SessionsScreen";
import { Crashed, NotFound } from "./shell/DeadEnds";
import { Themed } from "./shell/Themed";
import { guardUnfinishedWork } from "./shell/unfinishedWork";
import { StudiesScreen } from "./studies/StudiesScreen";
import { StudyScreen } from "./study/StudyScreen";
import { TuningScreen } from "./tuning/TuningScreen";

const router = createBrowserRouter([
  {
    ErrorBoundary: Crashed,
    children: [
      { path: "/sign-in", Component: SignInScreen },
      {
        Component: RequireSignIn,
        children: [
          { path: "/", Component: StudiesScreen },
          { path: "/studies/:studyId", Component: StudyScreen },
          { path: "/studies/:studyId/dashboard", Component: DashboardScreen },
          { path: "/accounts", Component: AccountsScreen },
          { path: "/server", Component: OperationScreen },
          { path: "/studies/:studyId/people", Component: PeopleScreen },
          { path: "/studies/:studyId/sessions", Component: SessionsScreen },
          { path: "/studies/:studyId/recipes", Component: RecipesScreen },
          { path: "/studies/:studyId/recipes/edit", Component: EditorScreen },
          { path: "/studies/:studyId/tuning", Component: TuningScreen },
          { path: "/studies/:studyId/results", Component: ResultsScreen },
          { path: "/studies/:studyId/releases", Component: ReleasesScreen },
          { path: "/recordings/:recordingId", Component: ReviewScreen },
          { path: "/recordings/:recordingId/log", Component: LogScreen },
          { path: "/recordings/:recordingId/compare", Component: CompareRunsScreen },
          { path: "/studies/:studyId/compare", Component: CompareRecipesScreen },
          { path: "*", Component: NotFound },
        ],
      },
    ],
  },
]);

guardUnfinishedWork();
reloadAfterOutages();

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <Themed>
      <QueryClientProvider client={queryClient}>
        <RouterProvider router={router} />
      </QueryClientProvider>
    </Themed>
  </StrictMode>,
);

import type { MethodResponse } from "openapi-fetch";

import type { api } from "./client";
import type { components } from "./schema.gen";

type Schemas = components["schemas"];

export type Account = Schemas["Account"];
export type Analysis = StudyAnalysis["analysis"];
export type AnalysisChoices = MethodResponse<
  typeof api,
  "get",
  "/api/v1/studies/{study_id}/analysis-choices"
>;
export type AnalysisKind = Analysis["kind"];
export type AnalysisOutcome = Summary["analyses"][number];
export type Assignment = Schemas["Assignment"];
export type AuditEntry = Schemas["Entry"];
export type Batch = Schemas["Batch"];
export type Catalogue = MethodResponse<typeof api, "get", "/api/v1/steps">;
export type ChannelCloseup = Schemas["ChannelCloseup"];
export type ComponentCloseup = Schemas["ComponentCloseup"];
export type Checklist = MethodResponse<typeof api, "get", "/api/v1/runs/{run_id}/checklist">;
export type ComponentMap = Schemas["ComponentMap"];
export type Condition = Task["conditions"][number];
export type Credentials = Schemas["SignIn"];
export type Cutoffs = Study["cutoffs"];
export type Decision = Schemas["Decision"];
export type DecisionsDocument = MethodResponse<
  typeof api,
  "get",
  "/api/v1/runs/{run_id}/decisions"
>;
export type Description = Schemas["Description"];
export type Difference = Schemas["Difference"];
export type EventName = Schemas["EventName"];
export type Disagreement = Schemas["Disagreement"];
export type Evidence = Schemas["Evidence"];
export type Excerpt = Schemas["Excerpt"];
export type Fault = Schemas["Fault"];
export type Feedback = Schemas["Feedback"];
export type Figure = Schemas["Figure"];
export type Finding = Schemas["Finding"];
export type Groups = Schemas["Groups"];
export type InclusionDecision = Schemas["InclusionDecision"];
export type Job = Schemas["Job"];
export type Knob = Schemas["Knob"];
export type Labels = Schemas["Labels"];
export type Measures = Schemas["Measures"];
export type Member = Schemas["Member"];
export type Methods = Schemas["Methods"];
export type NewInclusion = Schemas["NewInclusion"];
export type NewOverride = Schemas["NewOverride"];
export type NewTuning = Schemas["NewTuning"];
export type Operation = Schemas["Operation"];
export type Outline = Schemas["Outline"];
export type OverrideRecord = Schemas["OverrideRecord"];
export type Parameter = Catalogue["epochs"][number];
export type Part = NonNullable<Task["part"]>;
export type Plate = Schemas["Plate"];
export type Preview = Schemas["IntakePreview"];
export type Raters = Schemas["Raters"];
export type Protocol = Task["protocol"];
export type Rating = Measures["rating"];
export type Recipe = Schemas["RecipeSummary"];
export type RecipeDetails = MethodResponse<
  typeof api,
  "get",
  "/api/v1/studies/{study_id}/recipes/{name}"
>;
export type RecipeForm = Schemas["RecipeForm"];
export type RecipeComparison = Schemas["RecipeComparison"];
export type Recording = Schemas["Recording"];
export type RecordingChanges = Schemas["RecordingChanges"];
export type Release = Schemas["Release"];
export type ReleasePreview = Schemas["ReleasePreview"];
export type Removal = Schemas["Removal"];
export type ResultChart = Schemas["ResultChart"];
export type Results = Schemas["Results"];
export type ReviewSession = Schemas["ReviewSession"];
export type Role = Schemas["Role"];
export type RunComparison = Schemas["RunComparison"];
export type RunSummary = Schemas["RunSummary"];
export type Sampled = Schemas["Sampled"];
export type Signature = Standing["signatures"][number];
export type Site = MethodResponse<typeof api, "put", "/api/v1/sites/{site_id}">;
export type SiteFigures = Schemas["SiteFigures"];
export type SiteProfile = Site["profile"];
export type Standing = MethodResponse<typeof api, "get", "/api/v1/runs/{run_id}/review">;
export type StepDescription = Catalogue["steps"][number];
export type StepSettings = RecipeForm["steps"][number];
export type Study = Schemas["Study"];
export type StudyAnalysis = MethodResponse<
  typeof api,
  "get",
  "/api/v1/studies/{study_id}/analyses"
>["items"][number];
export type StudyChanges = Schemas["StudyChanges"];
export type Summary = MethodResponse<
  typeof api,
  "get",
  "/api/v1/studies/{study_id}/results/document"
>;
export type TablePreview = NonNullable<Summary["rejected"]>;
export type Tally = Schemas["Tally"];
export type Task = MethodResponse<typeof api, "put", "/api/v1/tasks/{task_id}">;
export type Traces = Schemas["Traces"];
export type TimeCloseup = MethodResponse<typeof api, "get", "/api/v1/runs/{run_id}/closeups/time">;
export type TrialsLeft = Schemas["TrialsLeft"];
export type Try = Schemas["Try"];
export type Tuning = Schemas["Tuning"];
export type TuningDetails = Schemas["TuningDetails"];
export type Unmatched = Standing["unmatched"][number];
export type UsedRecipe = Schemas["UsedRecipe"];
export type User = Schemas["User"];

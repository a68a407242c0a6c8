"""Who may call each route: a study's Coordinator, Reviewer, Viewer and a site's Uploader."""

OPEN, SIGNED_IN, ADMINISTRATOR = "open", "signed in", "administrator"

_STUDY, _RUN, _RECORDING = "/studies/{study_id}", "/runs/{run_id}", "/recordings/{recording_id}"
_RECIPE, _TUNING = f"{_STUDY}/recipes/{{name}}", "/tunings/{tuning_id}"
_SESSION = "/review-sessions/{session_id}"
_RELEASE = "/releases/{release_id}"

_ROUTES = {
    OPEN: ["get /health", "get /ready", "post /session"],
    SIGNED_IN: [
        "get /openapi.json",
        "get,delete /session",
        "put /account/password",
        "get,post /account/tokens",
        "delete /account/tokens/{token_id}",
        "get /studies",
        "get /steps",
        "get /recipes",
        "get /caps",
        "post /positions",
        "options /uploads/{upload_id}",
    ],
    ADMINISTRATOR: [
        "get,post /users",
        "patch /users/{user_id}",
        "post /users/{user_id}/reset",
        "get /audit",
        "post /demo",
        "get /jobs",
        "get /operation",
        "get /metrics",
    ],
    "C": [
        "post /studies",
        f"patch {_STUDY}",
        f"get,post {_STUDY}/members",
        f"put,delete {_STUDY}/members/{{user_id}}",
        f"post {_STUDY}/members/{{user_id}}/link",
        f"get {_STUDY}/audit",
        f"get {_STUDY}/audit.csv",
        f"post {_STUDY}/tasks",
        "put,delete /tasks/{task_id}",
        "put /tasks/{task_id}/protocol",
        f"post {_STUDY}/sites",
        f"post {_STUDY}/recipes",
        f"post {_STUDY}/recipe-checks",
        f"put,delete {_RECIPE}",
        f"get,post,delete {_RECIPE}/tries",
        f"post {_RECIPE}/apply",
        f"get {_RECIPE}/tunables",
        f"post {_RECORDING}/tunings",
        f"get,post {_RECORDING}/withdrawal",
        f"get {_STUDY}/tunings",
        f"get,delete {_TUNING}",
        f"get {_TUNING}/table.csv",
        f"get {_TUNING}/report.html",
        f"post {_TUNING}/recipe",
        f"post {_STUDY}/review-sessions",
        f"put,delete {_SESSION}",
        f"post {_SESSION}/recordings",
        f"delete {_RECORDING}/assignment",
        f"get {_STUDY}/overrulings",
        f"get {_STUDY}/analysis-choices",
        f"post {_STUDY}/analyses",
        f"put,delete {_STUDY}/analyses/{{stem}}",
        f"post {_STUDY}/analyses/{{stem}}/inclusions",
        f"get,put,delete {_STUDY}/groups",
        f"post {_STUDY}/results",
        f"get {_STUDY}/key.csv",
        f"get {_STUDY}/release-preview",
        f"post {_STUDY}/releases",
        f"delete {_RELEASE}",
        f"post {_RELEASE}/replacement",
        *(f"post /jobs/{{job_id}}/{verb}" for verb in ("cancel", "retry")),
    ],
    "CU": [
        f"get {_STUDY}/event-names",
        f"get {_STUDY}/sites",
        "put /sites/{site_id}",
        f"post {_STUDY}/batches",
        "post /batches/{batch_id}/finish",
        "head,patch,delete /uploads/{upload_id}",
        f"post {_STUDY}/joins",
        f"patch {_RECORDING}",
        f"get {_RECORDING}/source",
        f"get {_RECORDING}/feedback",
        f"post {_RECORDING}/cancel",
        *(f"post {_RECORDING}/{verb}" for verb in ("answer", "retry", "retire", "restore")),
    ],
    "CR": [
        *(f"post {_RUN}/{verb}" for verb in ("overrides", "changes", "undo", "redo", "rerun")),
        f"post,delete {_RUN}/signature",
        f"delete {_RUN}/rerun",
        f"post {_RUN}/unmatched/{{number}}/dismiss",
        f"post {_RECORDING}/adjudication",
        f"get {_RUN}/assumed-traces",
    ],
    "CV": [
        f"get {_STUDY}/analyses",
        f"get {_STUDY}/analyses/{{stem}}/inclusions",
        *(f"get {_STUDY}/results{part}" for part in ("", "/document", "/files/{path}", ".zip")),
        f"get {_STUDY}/releases",
        f"get {_RELEASE}",
        f"get {_RELEASE}/release.zip",
    ],
    "CRV": [
        f"get {_STUDY}/review-sessions",
        f"get {_SESSION}/agreement",
        f"get {_SESSION}/agreement.csv",
    ],
    "CRVU": [
        f"get {_RECORDING}/comparison",
        f"get {_STUDY}/dashboard",
        f"get {_STUDY}/updates",
        f"get {_STUDY}/comparison",
        f"get {_STUDY}/comparison/recipes",
        *(f"get {_STUDY}{part}" for part in ("", "/tasks", "/recipes", "/recordings", "/events")),
        f"get {_RECIPE}",
        f"get {_RECIPE}/recipe.toml",
        *(f"get {_RECORDING}{part}" for part in ("", "/intake", "/runs")),
        *(
            f"get {_RECORDING}/{name}"
            for name in ("clean-epo.fif", "cleaned.zip", "report.html", "overrides.json")
        ),
        *(
            f"get {_RUN}/{part}"
            for parts in (
                ("outline", "components", "checklist", "site-figures", "decisions", "overrides"),
                ("review", "traces", "measures", "figures", "artefacts", "sketches", "peeks"),
                ("statistics", "clean-epo.fif", "cleaned.zip", "report.html", "overrides.json"),
            )
            for part in parts
        ),
        *(
            f"get {_RUN}/closeups/{part}"
            for part in ("recording", "channel", "time", "component", "removal", "labels")
        ),
    ],
}

PERMISSIONS = {
    (method, route.split()[1]): who
    for who, routes in _ROUTES.items()
    for route in routes
    for method in route.split()[0].split(",")
}

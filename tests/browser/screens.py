"""What a person does on each screen, in the words that the screen uses."""

import re
from dataclasses import dataclass

import mne
from playwright.sync_api import Locator, Page, expect

PASSWORD = "a long enough password"


@dataclass
class Form:
    """A dialog, or a group of its fields. Labels may be given by their first words."""

    root: Locator

    def field(self, label):
        fields = self.root.locator("input, textarea")
        return fields.and_(self.root.get_by_label(re.compile(rf"^{re.escape(label)}(?!\w)"))).first

    def button(self, name):
        return self.root.get_by_role("button", name=name)

    def group(self, name):
        return Form(self.root.get_by_role("group", name=name))

    def fill(self, texts):
        """Key by key, since number fields treat a typed comma unlike a pasted one."""
        for label, text in texts.items():
            self.field(label).clear()
            self.field(label).press_sequentially(text)
            self.field(label).blur()

    def choose(self, label, option):
        self.field(label).click()
        self.root.page.get_by_role("option", name=option, exact=True).click()

    def pick(self, button, path):
        with self.root.page.expect_file_chooser() as chooser:
            self.button(button).click()
        chooser.value.set_files(path)

    def submit(self, button):
        self.root.get_by_role("button", name=button, exact=True).click()
        expect(self.root).to_have_count(0)


@dataclass
class Screen:
    page: Page

    def region(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def dialog(self):
        return Form(self.page.get_by_role("dialog"))


class StudyScreen(Screen):
    @classmethod
    def create(cls, page, name, *, event=None):
        screen = cls(page)
        screen.button("New study").click()
        page.get_by_role("textbox", name="Name").fill(name)
        if event:
            page.get_by_role("radio", name="ERP").check()
            page.get_by_label("Event names").first.fill(event)
            page.keyboard.press("Enter")
        screen.button("Create study").click()
        expect(page.get_by_role("heading", level=1)).to_have_text(name)
        return screen

    @property
    def id(self):
        return self.page.url.rsplit("/", 1)[1]

    def choose(self, *paths):
        with self.page.expect_file_chooser() as chooser:
            self.button("Choose files").click()
        chooser.value.set_files(paths)

    def drop(self, *paths):
        """Drag from the desktop. A scripted drop event could not carry a folder."""
        devtools = self.page.context.new_cdp_session(self.page)
        data = {"items": [], "files": [str(path) for path in paths], "dragOperationsMask": 1}
        for step in ("dragEnter", "dragOver", "drop"):
            devtools.send(
                "Input.dispatchDragEvent", {"type": step, "x": 500, "y": 300, "data": data}
            )

    def rows(self, text):
        return self.region("Recordings").get_by_role("rowgroup").filter(has_text=text)

    def row(self, text):
        return self.rows(text).first

    def edit(self, region, name=""):
        self.region(region).get_by_role("button", name=f"Edit {name}").click()
        return self.dialog()

    def add_task(self, name, *, files, start):
        """The form of a task that takes a part of its files."""
        self.button("Add task").click()
        form = self.dialog()
        form.field("Take only a part").check()
        form.fill({"Name": name, "File names": files, "Start event": start})
        return form

    def answer(self, file):
        self.row(file).get_by_role("button", name="Answer").click()
        return self.dialog()

    def details(self, file):
        self.row(file).get_by_role("button", name="Details").click()
        return self.dialog()

    def review(self, file):
        self.row(file).get_by_role("link", name="Review").click(timeout=180_000)
        screen = ReviewScreen(self.page)
        screen.settle()
        return screen


class ReviewScreen(Screen):
    @classmethod
    def open(cls, page, server, recording):
        page.goto(f"{server.url}/recordings/{recording['id']}")
        screen = cls(page)
        screen.settle()
        return screen

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def settle(self):
        """Wait until all is saved, and every view shows it."""
        expect(self.page.get_by_role("status", name="Overrides")).to_have_text("Saved")
        expect(self.region("Charts").locator(".scatterlayer .trace").first).to_be_attached()
        expect(self.page.locator("[aria-busy=true]")).to_have_count(0)

    def items(self, title, verdict=""):
        """The rows of one list, which is unfolded if need be."""
        lists = self.region("Decisions")
        is_kind = title not in ("To check", "Sure", "Overrides")
        fold = lists.get_by_role(
            "button", name=re.compile(f"^{'All' if is_kind else title} ")
        ).first
        if fold.get_attribute("aria-expanded") == "false":
            fold.click()
        if is_kind:
            lists.get_by_role("button", name=re.compile(rf"^{title}( ✕ \d+)?$")).click()
        return lists.get_by_role("group", name=title).get_by_role("button", name=verdict)

    def item(self, title, name):
        return self.items(title).filter(has=self.page.get_by_text(name, exact=True))

    def decide(self, row, verdict):
        row.click()
        self.button(verdict).click()
        self.settle()

    @property
    def selected(self):
        return self.region("Evidence").get_by_role("heading", level=3)

    @property
    def signature(self):
        return self.region("Signature")

    def sign(self, verdict):
        self.button(verdict).click()
        self.button("Sign").click()

    def history(self):
        """Its rows, the newest first."""
        self.button("History").click()
        return self.page.get_by_role("dialog", name="History").locator("tbody tr")

    def epochs(self, folder):
        """The export, as the Download menu gives it."""
        path = self.download("Cleaned epochs", folder / "downloaded-epo.fif")
        return mne.read_epochs(path, verbose="error")

    def picture(self, region):
        return self.region(region).locator("canvas").evaluate("canvas => canvas.toDataURL()")

    def curves(self):
        chart = self.region("Charts").locator(".js-plotly-plot")
        return chart.evaluate("chart => JSON.stringify(chart.data.map(curve => curve.y))")

    def download(self, label, path):
        self.button("Download").click()
        with self.page.expect_download() as download:
            self.page.get_by_role("menuitem", name=re.compile(f"^{label}")).click()
        download.value.save_as(path)
        return path

//! Choosing a file. The dialog is drawn in the editor, since a native one can freeze or crash a host.

use std::path::{Path, PathBuf};
use std::task::Poll;

use egui::Context;
use egui_file_dialog::{DialogState, FileDialog, Filter};

pub struct Dialog {
    browser: FileDialog,
    /// A new file whose name has none of these gets the first.
    endings: &'static [&'static str],
    is_saving: bool,
    /// A file that is there already, under the name with its added ending. The browser asks only about the typed name.
    to_replace: Option<PathBuf>,
}

impl Dialog {
    /// With a name to suggest, it asks for a file to write.
    pub fn open(
        title: &str,
        endings: &'static [&'static str],
        folder: Option<PathBuf>,
        new_name: Option<&str>,
    ) -> Self {
        let fits = move |path: &Path| has_ending(path, endings);
        // A thread of the dialog's own could outlive the plugin's code, so folders are read in place.
        let browser =
            FileDialog::new().title(title).load_via_thread(false).anchor(egui::Align2::CENTER_CENTER, [0.0; 2]);
        let mut browser = browser.add_file_filter(endings[0], Filter::new(fits)).default_file_filter(endings[0]);
        if let Some(folder) = folder.or_else(std::env::home_dir) {
            browser = browser.initial_directory(folder);
        }
        match new_name {
            Some(name) => {
                browser = browser.default_file_name(name);
                browser.save_file();
            }
            None => browser.pick_file(),
        }
        Self { browser, endings, is_saving: new_name.is_some(), to_replace: None }
    }

    /// It is ready with the file, or with none if the user has cancelled.
    pub fn show(&mut self, context: &Context) -> Poll<Option<PathBuf>> {
        if let Some(path) = &self.to_replace {
            return ask_to_replace(context, path).map(|agrees| agrees.then(|| path.clone()));
        }
        self.browser.update(context);
        let Some(path) = self.browser.take_picked() else {
            return if matches!(self.browser.state(), DialogState::Open) { Poll::Pending } else { Poll::Ready(None) };
        };
        if !self.is_saving || has_ending(&path, self.endings) {
            return Poll::Ready(Some(path));
        }
        let path = path.with_added_extension(self.endings[0]);
        if !path.exists() {
            return Poll::Ready(Some(path));
        }
        self.to_replace = Some(path);
        context.request_repaint();
        Poll::Pending
    }
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

fn ask_to_replace(context: &Context, path: &Path) -> Poll<bool> {
    let mut answer = Poll::Pending;
    let modal = egui::Modal::new(egui::Id::new("replace")).show(context, |ui| {
        ui.label(format!("{} already exists.", path.file_name().unwrap_or_default().display()));
        ui.horizontal(|ui| {
            for (label, agrees) in [("Cancel", false), ("Replace it", true)] {
                if ui.button(label).clicked() {
                    answer = Poll::Ready(agrees);
                }
            }
        });
    });
    if modal.should_close() { Poll::Ready(false) } else { answer }
}

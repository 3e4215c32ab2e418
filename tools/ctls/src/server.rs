//! The life of the server, and which message goes where.

use ct_cli::Failure;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::abilities::Abilities;
use crate::features::diagnostics::{self, Published};
use crate::features::{completion, highlight, hover, navigation, outline, rename, signature};
use crate::program::Setup;
use crate::transport::{self, Incoming, send};
use crate::view::View;
use crate::workspace::Workspace;

pub fn serve(setup: Setup) -> Result<(), Failure> {
    let (inbox, mut state) = (transport::listen(), State::Waiting(setup));
    loop {
        // Errors are worked out only when nothing waits, so a burst of typing costs one analysis.
        let waiting = inbox.try_recv().ok();
        if let (None, State::Running(server)) = (&waiting, &mut state) {
            server.publish()?;
        }
        match waiting.or_else(|| inbox.recv().ok()) {
            None => return state.end("the input ended"),
            Some(Incoming::Unreadable(why)) => {
                return Err(Failure::Refused(format!("cannot read a message: {why}")));
            }
            Some(Incoming::Garbled(error)) => transport::send_parse_error(&error)?,
            Some(Incoming::Message(message)) => match (message, &mut state) {
                (Message::Request(request), _) => state = state.answer(request)?,
                (Message::Notification(note), _) if note.method == told::Exit::METHOD => {
                    return state.end("the editor sent `exit`");
                }
                (Message::Notification(note), State::Running(server)) => server.note(note)?,
                _ => {}
            },
        }
    }
}

enum State {
    Waiting(Setup),
    Running(Box<Server>),
    ShutDown,
}

impl State {
    fn answer(mut self, Request { id, method, params }: Request) -> Result<Self, Failure> {
        let answer = match (method.as_str(), self) {
            (asked::Initialize::METHOD, Self::Waiting(setup)) => {
                let server = Server::new(setup, &params["capabilities"]);
                let result = server.description();
                self = Self::Running(server.into());
                Ok(json!(result))
            }
            (asked::Shutdown::METHOD, Self::Running(_)) => {
                self = Self::ShutDown;
                Ok(Value::Null)
            }
            (_, state) => {
                self = state;
                match &mut self {
                    Self::Waiting(_) => {
                        Err((ErrorCode::ServerNotInitialized, "send `initialize` first".into()))
                    }
                    Self::Running(server) => {
                        // An edit that is based on stale text would damage its file.
                        if method == asked::Rename::METHOD {
                            server.workspace.reread_all();
                        }
                        server.publish()?;
                        server.answer(&method, params)
                    }
                    Self::ShutDown => Err((ErrorCode::InvalidRequest, "ctls has shut down".into())),
                }
            }
        };
        send(match answer {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err((code, message)) => Response::new_err(id, code as i32, message),
        })?;
        Ok(self)
    }

    fn end(self, cause: &str) -> Result<(), Failure> {
        match self {
            Self::ShutDown => Ok(()),
            _ => Err(Failure::Refused(format!("{cause} before a `shutdown` request"))),
        }
    }
}

type Answer = Result<Value, (ErrorCode, String)>;

struct Server {
    workspace: Workspace,
    published: Published,
    editor: Abilities,
}

impl Server {
    fn new(setup: Setup, capabilities: &Value) -> Self {
        let editor = Abilities::new(capabilities);
        let workspace = Workspace::new(setup, editor.unit);
        Self { workspace, published: Published::default(), editor }
    }

    fn description(&self) -> InitializeResult {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            ..Default::default()
        };
        let tokens = SemanticTokensOptions {
            legend: highlight::legend(),
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        // The protocol allows these options only for an editor that has asked for them.
        let renaming = if self.editor.prepares_renaming {
            let work_done_progress_options = WorkDoneProgressOptions::default();
            OneOf::Right(RenameOptions { prepare_provider: Some(true), work_done_progress_options })
        } else {
            OneOf::Left(true)
        };
        let capabilities = ServerCapabilities {
            position_encoding: Some(self.editor.unit.name().into()),
            text_document_sync: Some(sync.into()),
            code_action_provider: Some(self.editor.takes_action_literals.into()),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some(vec![".".into(), "@".into()]),
                ..Default::default()
            }),
            definition_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            document_symbol_provider: Some(OneOf::Left(true)),
            hover_provider: Some(true.into()),
            references_provider: Some(OneOf::Left(true)),
            rename_provider: Some(renaming),
            semantic_tokens_provider: Some(tokens.into()),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: Some(vec!["(".into(), ",".into()]),
                retrigger_characters: Some(vec![")".into()]),
                ..Default::default()
            }),
            ..Default::default()
        };
        let version = Some(env!("CARGO_PKG_VERSION").into());
        InitializeResult {
            capabilities,
            server_info: Some(ServerInfo { name: "ctls".into(), version }),
        }
    }

    fn publish(&mut self) -> Result<(), Failure> {
        if !self.workspace.refresh() {
            return Ok(());
        }
        let mut changes = self.published.update(&self.workspace, self.editor).into_iter();
        changes
            .try_for_each(|it| send(Notification::new(told::PublishDiagnostics::METHOD.into(), it)))
    }

    fn answer(&self, method: &str, params: Value) -> Answer {
        let editor = self.editor;
        let workspace = &self.workspace;
        match method {
            asked::CodeActionRequest::METHOD => {
                self.about(params, |views, params| diagnostics::fixes(views, params, editor))
            }
            asked::Completion::METHOD => {
                self.about(params, |views, at| completion::complete(workspace, views, at, editor))
            }
            asked::DocumentHighlightRequest::METHOD => self.about(params, navigation::highlights),
            asked::DocumentSymbolRequest::METHOD => {
                self.about(params, |views, _: DocumentSymbolParams| outline::of(views[0], editor))
            }
            asked::GotoDefinition::METHOD => self.about(params, navigation::definition),
            asked::HoverRequest::METHOD => {
                self.about(params, |views, at: TextDocumentPositionParams| {
                    views
                        .iter()
                        .find_map(|&view| hover::describe(workspace, view, at.position, editor))
                })
            }
            asked::PrepareRenameRequest::METHOD => {
                self.try_about(params, |views, at| rename::prepare(workspace, views, at))
            }
            asked::Rename::METHOD => {
                self.try_about(params, |views, params| rename::rename(workspace, views, params))
            }
            asked::SignatureHelpRequest::METHOD => {
                self.about(params, |views, at: TextDocumentPositionParams| {
                    views
                        .iter()
                        .find_map(|&view| signature::help(workspace, view, at.position, editor))
                })
            }
            asked::References::METHOD => {
                self.about(params, |views, params| navigation::references(workspace, views, params))
            }
            asked::SemanticTokensFullRequest::METHOD => {
                self.about(params, |views, _: SemanticTokensParams| highlight::tokens(views[0]))
            }
            asked::Initialize::METHOD => {
                Err((ErrorCode::InvalidRequest, "ctls is initialized already".into()))
            }
            _ => Err((ErrorCode::MethodNotFound, format!("ctls has no method `{method}`"))),
        }
    }

    /// Answers a request about a document. If that is not open, the answer is null.
    fn about<Params: DeserializeOwned, Reply: Serialize>(
        &self,
        params: Value,
        feature: impl FnOnce(&[View], Params) -> Reply,
    ) -> Answer {
        self.try_about(params, |views, params| Ok(feature(views, params)))
    }

    /// The same, for a feature that may refuse, with a message for the user.
    fn try_about<Params: DeserializeOwned, Reply: Serialize>(
        &self,
        params: Value,
        feature: impl FnOnce(&[View], Params) -> Result<Reply, String>,
    ) -> Answer {
        let invalid = |error: serde_json::Error| (ErrorCode::InvalidParams, error.to_string());
        let document: TextDocumentIdentifier =
            serde_json::from_value(params["textDocument"].clone()).map_err(invalid)?;
        let params = serde_json::from_value(params).map_err(invalid)?;
        let views = self.workspace.views(&document.uri);
        if views.is_empty() {
            return Ok(Value::Null);
        }
        match feature(&views, params) {
            Ok(reply) => Ok(json!(reply)),
            Err(refusal) => Err((ErrorCode::RequestFailed, refusal)),
        }
    }

    fn note(&mut self, Notification { method, params }: Notification) -> Result<(), Failure> {
        use serde_json::from_value as read;
        let workspace = &mut self.workspace;
        let outcome = match method.as_str() {
            told::Initialized::METHOD if self.editor.watches_files => {
                return send(watch_libraries());
            }
            told::DidOpenTextDocument::METHOD => read(params).map(|it| workspace.open(it)),
            told::DidChangeTextDocument::METHOD => read(params).map(|it| workspace.change(it)),
            told::DidCloseTextDocument::METHOD => read(params).map(|it| workspace.close(it)),
            told::DidChangeWatchedFiles::METHOD => read(params).map(|it| workspace.reread(it)),
            _ => Ok(()),
        };
        if let Err(error) = outcome {
            ct_cli::to_stderr(&format!("warning: a `{method}` was ignored: {error}\n"));
        }
        Ok(())
    }
}

/// Asks to hear of changes on disk to any file that a program might load.
fn watch_libraries() -> Request {
    let extensions = Vec::from_iter(ct_driver::LANGUAGES.iter().map(|language| language.extension));
    let pattern = format!("**/*.{{{}}}", extensions.join(","));
    let registration = Registration {
        id: "libraries".into(),
        method: told::DidChangeWatchedFiles::METHOD.into(),
        register_options: Some(json!({ "watchers": [{ "globPattern": pattern }] })),
    };
    let params = RegistrationParams { registrations: vec![registration] };
    Request::new(RequestId::from(0), asked::RegisterCapability::METHOD.into(), params)
}

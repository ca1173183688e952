//! What follows from the list of models.

/// Defines the types that hold something of any model, and two macros that visit the models.
///
/// Each crate exports the `Parameters` and the `Subject` of its model under those names.
/// The macro's first token must be `$`, which the macros that it defines cannot write themselves.
macro_rules! list_models {
    ($d:tt $($krate:ident::$model:ident,)*) => {
        /// Something of one of the models. Files and messages name that model in lower case.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "lowercase")]
        pub enum OneOf<$($model),*> { $($model($model)),* }

        pub type Parameters = OneOf<$($krate::Parameters),*>;
        pub type Subject = OneOf<$($krate::Subject),*>;
        pub type State = OneOf<$(mc::State<$krate::Parameters>),*>;
        pub type Record = OneOf<$(Arc<mc::Record<$krate::Parameters>>),*>;

        $(
            holds!(Parameters, $model, $krate::Parameters);
            holds!(Subject, $model, $krate::Subject);
            holds!(State, $model, mc::State<$krate::Parameters>);
            holds!(Record, $model, Arc<mc::Record<$krate::Parameters>>);
        )*

        // The verbs that the models bring. A doc comment would replace the program's own help.
        #[derive(clap::Subcommand)]
        pub enum Verb {
            $(#[command(flatten)] $model(<$krate::$model as Model>::Verb),)*
        }

        /// `run_verb!(verb, load)` hands a [`Verb`] to its model. `load` is a function that is
        /// generic in the model's parameters, and reads its records.
        macro_rules! run_verb {
            ($d verb:expr, $d load:ident) => {
                match $d verb {
                    $($crate::models::Verb::$model(verb) => {
                        <$krate::$model as engine::Model>::run_verb(verb, $d load)
                    })*
                }
            };
        }

        // The flags of `fmcrg analyze`. A doc comment would replace the verb's own help.
        #[derive(Clone, Debug, Default, serde::Serialize, schemars::JsonSchema, clap::Args)]
        pub struct Options {
            /// How free energies are estimated
            #[arg(long, value_enum, default_value_t, ignore_case = true)]
            pub estimator: mc::Estimator,
            $(
                #[serde(flatten)]
                #[command(flatten)]
                pub $krate: <$krate::$model as Model>::Options,
            )*
        }

        /// Each model's part of the report.
        #[derive(Clone, Debug, Default, serde::Serialize, schemars::JsonSchema)]
        pub struct Sections {
            $(#[serde(flatten)] pub $krate: <$krate::$model as Model>::Report,)*
        }

        impl Sections {
            /// Analyses `records` whose chains have all moved.
            fn new(records: &[Record], options: &Options, analysis: &mut Analysis) -> Self {
                Self {
                    $($krate: $krate::$model::analyze(&of_model(records), &options.$krate, analysis),)*
                }
            }

            /// See [`Model::refit`].
            fn refit(
                paths: &[PathBuf],
                options: &Options,
                origin: &mut Origin,
                warnings: &mut Vec<Warning>,
            ) -> Result<Self> {
                Ok(Self {
                    $($krate: $krate::$model::refit(paths, &options.$krate, origin, warnings)?,)*
                })
            }

            pub fn all(&self) -> Vec<&dyn Section> {
                vec![$(&self.$krate),*]
            }
        }

        /// `with_model!(any, inner => …)` is a `match` with that same arm for every model.
        macro_rules! with_model {
            ($d any:expr, $d inner:pat => $d body:expr) => {
                match $d any { $($crate::models::OneOf::$model($d inner) => $d body),* }
            };
        }

        /// `each_model!(M => …)` is an array of that expression, with each model in turn as `M`.
        macro_rules! each_model {
            ($d name:ident => $d body:expr) => {
                [$({ type $d name = $krate::$model; $d body }),*]
            };
        }

        pub(crate) use {each_model, run_verb, with_model};
    };
}

/// Lets one of the `OneOf` types take and give what one model has.
macro_rules! holds {
    ($any:ty, $variant:ident, $inner:ty) => {
        impl Holds<$inner> for $any {
            fn holding(inner: $inner) -> Self {
                Self::$variant(inner)
            }

            fn get(&self) -> Option<&$inner> {
                if let Self::$variant(inner) = self { Some(inner) } else { None }
            }
        }
    };
}

//! What follows from the list of models.

/// Its first token must be `$`, which the macros that it defines cannot write themselves.
macro_rules! list_models {
    ($d:tt $($variant:ident => $module:ident,)*) => {
        /// Something of one of the models. Files do not name the variant: its fields tell.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(untagged)]
        pub enum Model<$($variant),*> { $($variant($variant)),* }

        pub type Parameters = Model<$($module::Parameters),*>;
        pub type Subject = Model<$(<$module::Parameters as ReadTables>::Subject),*>;
        pub type State = Model<$(mc::State<$module::Parameters>),*>;
        pub type Record = Model<$(Arc<mc::Record<$module::Parameters>>),*>;

        $(
            holds!(Parameters, $variant, $module::Parameters);
            holds!(Subject, $variant, <$module::Parameters as ReadTables>::Subject);
            holds!(State, $variant, mc::State<$module::Parameters>);
            holds!(Record, $variant, Arc<mc::Record<$module::Parameters>>);
        )*

        /// For messages. To tell a variant by its fields, serde would copy all of a large state.
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(remote = "State")]
        #[allow(clippy::large_enum_variant, reason = "it only describes another type")]
        pub enum TaggedState { $($variant(mc::State<$module::Parameters>)),* }

        // The flags of `fmcrg analyze`. A doc comment would replace the verb's own help.
        #[derive(Clone, Debug, Default, serde::Serialize, schemars::JsonSchema, clap::Args)]
        pub struct Options {
            /// How free energies are estimated
            #[arg(long, value_enum, default_value_t, ignore_case = true)]
            pub estimator: mc::Estimator,
            $(
                #[serde(flatten)]
                #[command(flatten)]
                pub $module: <$module::Parameters as Analyze>::Options,
            )*
        }

        /// Each model's part of the report.
        #[derive(Clone, Debug, Default, serde::Serialize, schemars::JsonSchema)]
        pub struct Sections {
            $(#[serde(flatten)] pub $module: <$module::Parameters as Analyze>::Report,)*
        }

        impl Sections {
            fn new(records: &[Record], options: &Options, warnings: &mut Vec<Warning>) -> Self {
                Self { $($module: section::<$module::Parameters>(records, options.estimator, &options.$module, warnings),)* }
            }

            pub fn all(&self) -> Vec<&dyn Text> {
                vec![$(&self.$module),*]
            }
        }

        /// `with_model!(any, inner => …)` is a `match` with that same arm for every model.
        macro_rules! with_model {
            ($d any:expr, $d inner:pat => $d body:expr) => {
                match $d any { $($crate::models::Model::$variant($d inner) => $d body),* }
            };
        }

        /// `each_model!(P => …)` is an array of that expression, with each model's parameters as `P`.
        macro_rules! each_model {
            ($d name:ident => $d body:expr) => {
                [$({ type $d name = $crate::models::$module::Parameters; $d body }),*]
            };
        }

        pub(crate) use {each_model, with_model};
    };
}

macro_rules! holds {
    ($any:ty, $variant:ident, $inner:ty) => {
        impl From<$inner> for $any {
            fn from(inner: $inner) -> Self {
                Self::$variant(inner)
            }
        }

        impl Holds<$inner> for $any {
            fn get(&self) -> Option<&$inner> {
                if let Self::$variant(inner) = self { Some(inner) } else { None }
            }
        }
    };
}

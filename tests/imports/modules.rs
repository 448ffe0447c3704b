//! Reads a crate's modules: what each defines, imports and mentions. Test modules are left out.

use proc_macro2::{TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use syn::visit::{self, Visit};

/// The names of a path such as `super::engine::Block`.
pub(super) type Segments = Vec<String>;

#[derive(Default)]
pub(super) struct Module {
    pub(super) file: PathBuf,
    /// The items that it defines, other than modules.
    pub(super) items: BTreeSet<String>,
    /// What each name that it imports or re-exports stands for.
    pub(super) imports: BTreeMap<String, Segments>,
    /// The modules that it imports whole.
    pub(super) globs: Vec<Segments>,
    /// Every path that its code names. A re-export alone is not among them.
    pub(super) mentions: BTreeSet<Segments>,
}

/// The modules of a crate, by their paths from its root.
pub(super) type Modules = BTreeMap<Segments, Module>;

pub(super) fn read_crate(root: &Path) -> Modules {
    let mut modules = Modules::new();
    read_module(
        &mut modules,
        Vec::new(),
        root,
        root.parent().unwrap(),
        &parse(root),
    );
    modules
}

fn parse(file: &Path) -> Vec<syn::Item> {
    let text = std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{file:?}: {error}"));
    syn::parse_file(&text).unwrap().items
}

/// `folder` holds the files of its children.
fn read_module(
    modules: &mut Modules,
    path: Segments,
    file: &Path,
    folder: &Path,
    items: &[syn::Item],
) {
    let mut module = Module {
        file: file.to_owned(),
        ..Module::default()
    };
    for item in items {
        let syn::Item::Mod(child) = item else {
            module.items.extend(name_of(item).map(ToString::to_string));
            module.visit_item(item);
            continue;
        };
        if child.attrs.iter().any(is_only_for_tests) {
            continue;
        }
        let name = child.ident.to_string();
        let (child_folder, child_path) = (folder.join(&name), [path.clone(), vec![name]].concat());
        if let Some((_, items)) = &child.content {
            read_module(modules, child_path, file, &child_folder, items);
            continue;
        }
        let beside = Some(child_folder.with_extension("rs")).filter(|file| file.exists());
        let file = beside.unwrap_or(child_folder.join("mod.rs"));
        read_module(modules, child_path, &file, &child_folder, &parse(&file));
    }
    modules.insert(path, module);
}

fn is_only_for_tests(attribute: &syn::Attribute) -> bool {
    let list = attribute.meta.require_list();
    list.is_ok_and(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

fn name_of(item: &syn::Item) -> Option<&syn::Ident> {
    match item {
        syn::Item::Const(item) => Some(&item.ident),
        syn::Item::Enum(item) => Some(&item.ident),
        syn::Item::Fn(item) => Some(&item.sig.ident),
        syn::Item::Macro(item) => item.ident.as_ref(),
        syn::Item::Static(item) => Some(&item.ident),
        syn::Item::Struct(item) => Some(&item.ident),
        syn::Item::Trait(item) => Some(&item.ident),
        syn::Item::Type(item) => Some(&item.ident),
        syn::Item::Union(item) => Some(&item.ident),
        _ => None,
    }
}

impl Module {
    fn import(&mut self, mut path: Segments, tree: &syn::UseTree, is_reexport: bool) {
        let (original, name) = match tree {
            syn::UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(path, &step.tree, is_reexport);
            }
            syn::UseTree::Group(group) => {
                for tree in &group.items {
                    self.import(path.clone(), tree, is_reexport);
                }
                return;
            }
            syn::UseTree::Glob(_) => return self.globs.push(path),
            syn::UseTree::Name(leaf) => (&leaf.ident, None),
            syn::UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
        };
        path.extend((original != "self").then(|| original.to_string()));
        if !is_reexport {
            self.mentions.insert(path.clone());
        }
        self.imports
            .insert(name.unwrap_or(path[path.len() - 1].clone()), path);
    }

    /// The arguments of a macro are not parsed, so any names joined by `::` count as a path.
    fn mention_tokens(&mut self, tokens: TokenStream) {
        let (mut path, mut punctuation) = (Segments::new(), String::new());
        for token in tokens {
            match token {
                TokenTree::Punct(mark) => {
                    punctuation.push(mark.as_char());
                    continue;
                }
                TokenTree::Ident(name) if punctuation == "::" => path.push(name.to_string()),
                TokenTree::Ident(_) if punctuation == "." => {}
                TokenTree::Ident(name) => {
                    self.mentions
                        .insert(std::mem::replace(&mut path, vec![name.to_string()]));
                }
                TokenTree::Group(group) => self.mention_tokens(group.stream()),
                TokenTree::Literal(_) => {}
            }
            punctuation.clear();
        }
        self.mentions.insert(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        let is_reexport = !matches!(item.vis, syn::Visibility::Inherited);
        self.import(Vec::new(), &item.tree, is_reexport);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let names = path.segments.iter().map(|step| step.ident.to_string());
        self.mentions.insert(names.collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.mention_tokens(call.tokens.clone());
    }
}

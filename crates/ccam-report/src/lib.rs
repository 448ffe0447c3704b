//! Tables, figures and HTML reports of stock assessments.

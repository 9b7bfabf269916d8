"""A result in, a Plotly figure and the sentence that explains it out."""

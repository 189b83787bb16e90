"""PAW macros: their language, vectors, histograms, fits and pictures, driving a session."""

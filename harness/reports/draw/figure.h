/* A gnuplot or Graphviz figure, saved with the data and script that draw it again. */
#pragma once

#include "base/dot.h"
#include "base/error.h"

typedef enum { FIGURE_SVG = 1, FIGURE_PDF = 2, FIGURE_PNG = 4 } FigureFormat;

/* In pixels: the default `width`, and a generous width for one character of a label. */
enum { FIGURE_WIDTH = 720, FIGURE_CHARACTER = 8 };

typedef struct Figure Figure;

/* A figure drawn by plots/style.gp and then plots/<script>.gp. They see the variables `data` (the
 * data file's name), `heading` (the title), `width` and `height`, and any set below. `name` is the
 * stem of its files, and is reduced to letters, digits and dashes. */
Figure *figure_plot(const char *name, const char *script, const char *title);

/* A Graphviz figure. Every label in `dot` that came from a record must pass through dot_quote. */
Figure *figure_graph(const char *name, const char *dot, const char *title);

void figure_free(Figure *figure);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Figure, figure_free)

const char *figure_name(const Figure *figure);
const char *figure_title(const Figure *figure);
void figure_rename(Figure *figure, const char *name);

void figure_set_number(Figure *figure, const char *variable, double value);
void figure_set_text(Figure *figure, const char *variable, const char *text);

/* In pixels from the top left corner. */
typedef struct {
    double left, top, width, height;
} FigureArea;

/* Fixes where the axes lie, and makes the figure end `below` pixels under them. */
void figure_set_area(Figure *figure, FigureArea area, double below);

/* Starts the next block of data (gnuplot's `index`); `columns` is a comment that names them. */
void figure_block(Figure *figure, const char *columns);

/* Adds a row: `types` has an 's' for each string that follows, and an 'f' for each double. Any
 * text is safe here and in figure_set_text. NAN is a missing value. */
void figure_row(Figure *figure, const char *types, ...);

/* Writes the sources into `folder`, which is created, and draws each of `formats` beside them.
 * When the tool is not installed the sources are kept, and the error says how to draw them later.
 * Different figures may be saved from different threads at once. */
bool figure_save(Figure *figure, const char *folder, unsigned formats, GError **error);

/* Where saving put the edited sources that it found in its way. NULL when there were none. */
const char *figure_notice(const Figure *figure);

/** Cuts text into rows of cells, and reads the names, numbers, units and timestamps in them. */
@NullMarked
package dev.tailcut.files.csv;

import org.jspecify.annotations.NullMarked;

/** Reads traces in CSV: tailcut's own, one column of latencies, or a row of them for each request. */
@NullMarked
package dev.tailcut.files.csv;

import org.jspecify.annotations.NullMarked;

/** Line charts as SVG. */
@NullMarked
package dev.tailcut.plot;

import org.jspecify.annotations.NullMarked;

/** Line charts as SVG. */
@NullMarked
package dev.tailcut.offline.plot;

import org.jspecify.annotations.NullMarked;

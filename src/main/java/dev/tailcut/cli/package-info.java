/** The commands, and the wiring of the other packages. */
@NullMarked
package dev.tailcut.cli;

import org.jspecify.annotations.NullMarked;

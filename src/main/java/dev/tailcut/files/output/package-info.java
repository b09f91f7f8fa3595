/** Files that the running product writes: traces and logs, with their rotation. */
@NullMarked
package dev.tailcut.files.output;

import org.jspecify.annotations.NullMarked;

/** The keys of settings, and the readers of those that configurations and scenarios share. */
@NullMarked
package dev.tailcut.files.keys;

import org.jspecify.annotations.NullMarked;

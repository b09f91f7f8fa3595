/** Reads settings from YAML and from flags, and says what is wrong with them. */
@NullMarked
package dev.tailcut.files.yaml;

import org.jspecify.annotations.NullMarked;

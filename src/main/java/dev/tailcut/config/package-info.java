/** Reads flags, configuration files and scenarios, and says what is wrong with them. */
@NullMarked
package dev.tailcut.config;

import org.jspecify.annotations.NullMarked;

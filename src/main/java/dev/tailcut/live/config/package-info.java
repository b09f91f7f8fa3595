/** Reads the configuration of {@code serve}. */
@NullMarked
package dev.tailcut.live.config;

import org.jspecify.annotations.NullMarked;

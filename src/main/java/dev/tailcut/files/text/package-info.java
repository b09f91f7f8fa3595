/** Opens a user's file as text. */
@NullMarked
package dev.tailcut.files.text;

import org.jspecify.annotations.NullMarked;

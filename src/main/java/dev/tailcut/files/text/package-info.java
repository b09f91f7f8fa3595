/** Opens a user's file as text, and cuts it into lines. */
@NullMarked
package dev.tailcut.files.text;

import org.jspecify.annotations.NullMarked;

@NullMarked
package dev.tailcut.dispatch.pace;

import org.jspecify.annotations.NullMarked;

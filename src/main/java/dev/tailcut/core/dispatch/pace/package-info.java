@NullMarked
package dev.tailcut.core.dispatch.pace;

import org.jspecify.annotations.NullMarked;

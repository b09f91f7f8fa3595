@NullMarked
package dev.tailcut.core.dispatch.capacity;

import org.jspecify.annotations.NullMarked;

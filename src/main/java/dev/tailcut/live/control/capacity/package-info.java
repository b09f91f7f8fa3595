@NullMarked
package dev.tailcut.live.control.capacity;

import org.jspecify.annotations.NullMarked;

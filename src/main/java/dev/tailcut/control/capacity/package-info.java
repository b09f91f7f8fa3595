@NullMarked
package dev.tailcut.control.capacity;

import org.jspecify.annotations.NullMarked;

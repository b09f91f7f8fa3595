@NullMarked
package dev.tailcut.control.guard;

import org.jspecify.annotations.NullMarked;

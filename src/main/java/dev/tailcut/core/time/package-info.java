@NullMarked
package dev.tailcut.core.time;

import org.jspecify.annotations.NullMarked;

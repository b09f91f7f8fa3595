@NullMarked
package dev.tailcut.kinds;

import org.jspecify.annotations.NullMarked;

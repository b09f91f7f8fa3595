@NullMarked
package dev.tailcut.planning.search;

import org.jspecify.annotations.NullMarked;

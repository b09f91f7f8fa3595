@NullMarked
package dev.tailcut.server;

import org.jspecify.annotations.NullMarked;

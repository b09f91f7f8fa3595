@NullMarked
package dev.tailcut.live.server;

import org.jspecify.annotations.NullMarked;

package dev.tailcut.live.control.model;

import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;

/**
 * What copies did for some requests, beside what one copy would have done for the same ones.
 *
 * @param gain the share of one copy's objective that was saved; negative if copies did harm
 * @param extraWork the backends' time over what one copy of each request would have taken, less 1
 */
public record MeasuredGain(Interval gain, Latency actual, Latency oneCopy, double extraWork, int requests) {}

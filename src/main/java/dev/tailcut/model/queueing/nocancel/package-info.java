/** The exact response time of replication without cancelling, in front of one FCFS queue. */
@NullMarked
package dev.tailcut.model.queueing.nocancel;

import org.jspecify.annotations.NullMarked;

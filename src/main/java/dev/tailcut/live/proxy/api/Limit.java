package dev.tailcut.live.proxy.api;

/** The limits whose every hit is counted. Each is named as its key in the configuration, if it has one. */
public enum Limit {
    MAX_CONNECTIONS,
    MAX_HEAD_SIZE,
    HEAD_TIMEOUT,
    IDLE_TIMEOUT,
    STREAM_TIMEOUT,
    MAX_REPLAY_SIZE,
    REPLAY_MEMORY,
    /** It has no key, and follows from the JVM's memory. */
    BUFFER_MEMORY,
    MAX_QUEUE,
    QUEUE_TIMEOUT,
    OVERLOAD_WAIT,
    STALL_TIMEOUT,
    TIMEOUT
}

package dev.tailcut.core.dispatch;

/** Why a copy left the race without winning it. */
public enum Failure {
    /** The request provably never reached the backend, so any request may go elsewhere. */
    NOT_SENT,
    /** The backend may have seen the request but gave no response. */
    NO_RESPONSE,
    /** The connection broke and the backend then took no other, but the request is known to be safe to send again. */
    DIED,
    /** The backend answered with an error, which the client gets if nothing better comes. */
    ERROR_RESPONSE,
    /** The backend redirected or refused. The copies that are running may do better, but no other is started. */
    LESSER_ANSWER
}

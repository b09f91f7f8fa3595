package dev.tailcut.files.text;

/**
 * Finds where each outermost object ends in a stream of JSON. An object that was cut short ends where a line begins
 * another that is indented no further, so that it does not hide the rest.
 */
final class ObjectEnds {
    private int depth;
    private boolean inString;
    private boolean escaped;
    private boolean closed;
    private boolean inIndent = true;
    private int indent;
    private int objectIndent;

    /** Returns the index just past an object, or -1 if it may go on in the next chunk. */
    int find(String chunk, int from) {
        for (int i = from; i < chunk.length(); i++) {
            char c = chunk.charAt(i);
            if (closed || (c == '{' && depth > 0 && inIndent && indent <= objectIndent)) {
                closed = false;
                depth = 0;
                return i;
            }
            // Most characters change nothing.
            if (c <= '"' || c >= '{' || c == '\\' || inIndent || escaped) {
                follow(c);
            }
        }
        return -1;
    }

    private void follow(char c) {
        if (c == '\n') {
            inString = false;
            escaped = false;
            inIndent = true;
            indent = 0;
            return;
        }
        inIndent &= c <= ' ';
        indent += inIndent ? 1 : 0;
        if (inString) {
            inString = escaped || c != '"';
            escaped = !escaped && c == '\\';
        } else if (c == '"') {
            inString = true;
        } else if (c == '{' && depth++ == 0) {
            objectIndent = indent;
        } else if (c == '}' && depth > 0) {
            closed = --depth == 0;
        }
    }
}

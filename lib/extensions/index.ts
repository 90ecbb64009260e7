/** Switches on every built-in accessor. */
import './magnitude';
import './normalize';
import './onto';
import './units';
import './vector';

"""ATC: its agent, the control that runs its fixes, and the policy that orders its offers."""

"""The search for a proof. It only proposes: nothing here can make a false claim pass the checker."""
